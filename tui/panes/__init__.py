"""A widget for each pane. Each draws from the Model, and only while it is on the screen."""
