"""Users' files to validated arrays. Every command reads through `table.read_table`."""
