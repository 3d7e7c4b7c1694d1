"""The calculation report and its workbook, both made from one list of blocks."""
