"""The scenario: every setting of a run, with presets and overrides."""
