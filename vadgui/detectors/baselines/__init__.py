"""The methods and standards that the papers compare themselves with."""
