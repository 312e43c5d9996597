"""A store as an Excel workbook, or as a folder of Parquet or CSV files."""
