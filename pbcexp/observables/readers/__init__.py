"""From what users give as an observable, text or objects, to its terms."""
