"""What happens by itself, month by month and on anniversaries."""
