# Nobody learns or imitates.
name: fixed
