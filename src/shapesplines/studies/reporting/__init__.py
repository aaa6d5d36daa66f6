"""From stored fits to tables and figures. No fit depends on this package."""
