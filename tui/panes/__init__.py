"""A widget for each pane. Each draws from the ViewModel, and only while it is on the screen."""
