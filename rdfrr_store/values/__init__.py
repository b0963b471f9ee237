"""What literals mean, by XML Schema and XPath. Nothing here knows of the engine."""
