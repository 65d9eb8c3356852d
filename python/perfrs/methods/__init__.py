"""The methods: their settings, their set-up, and the choice between them."""
