"""What a campaign compares: its images, pairs, conditions and SDKs."""
