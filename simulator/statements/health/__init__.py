"""What a letter says of a health contract. `letter.body` puts it together."""
