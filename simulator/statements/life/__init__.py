"""What a letter says of a life contract. `letter.body` puts it together."""
