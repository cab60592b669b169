# Each player heads a group of herself and her neighbors. Stakes are multiplied, and shared by the whole group.
name: public_goods
multiplier: 3.0
groups: all       # or own: she takes only from the group that she heads
stake: per_group  # or per_player: one unit, split between her groups
threshold: 0      # a pot is lost unless this many members cooperate
