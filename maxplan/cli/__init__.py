"""Options in, result out, exit status. Heavy imports wait inside the commands, so that help is instant."""
