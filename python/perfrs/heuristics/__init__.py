"""The search for pathsets and cutsets: the paper's versions, and an adaptive one."""
