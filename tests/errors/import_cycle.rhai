import "with/hen" as hen;
