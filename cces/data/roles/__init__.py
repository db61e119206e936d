"""What each row and column of a table is: a sector, a part of one, a factor, a use or a total."""
