"""The one reader of tables, in which every cell is data, is understood, or is named as not read."""
