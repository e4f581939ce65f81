"""The mathematics of the methods in `mortality/methods`. It takes and returns arrays, and knows no files."""
