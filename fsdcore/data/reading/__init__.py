"""The file reader: bytes → Grid → Outline → Header → Table. `files.read_files` runs the steps."""
