"""The hand methods that reviewers ask to see, after González (1969). They take plain pipes only."""
