"""What the commands print: answers, tables and progress."""
