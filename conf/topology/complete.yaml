# Everyone is tied to everyone else.
name: complete
