"""From the stored units of a campaign to its tidy tables."""
