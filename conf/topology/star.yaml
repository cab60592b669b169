# One hub, tied to all the other players.
name: star
