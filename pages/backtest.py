from fsdcore.ui.frame import shell

shell.lead_to("trust")
