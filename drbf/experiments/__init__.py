"""What only some notebooks use. A stage depends on the files of this folder that it imports."""
