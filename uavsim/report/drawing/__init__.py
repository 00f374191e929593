"""What every report draws with: colours, words, Matplotlib helpers and the shell of a page."""
