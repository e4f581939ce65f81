"""From the bytes of a file to a table of named columns, before anything is known of what they mean."""
