"""Reading the user's files and tables: terrain, land cover, stations, records and gridded wind."""
