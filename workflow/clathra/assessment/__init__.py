"""Maps and volumes of gas in place, with their uncertainty."""
