"""What a year does to every contract, whether or not an event is listed."""
