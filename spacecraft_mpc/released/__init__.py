"""What the bags and the firmware of earlier releases need. README.md says how it is kept."""
