"""What a letter says of disability cover. `letter.body` puts it together."""
