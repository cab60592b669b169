"""What every reader of users' files shares: opening and decoding them, and splitting tables into cells."""
