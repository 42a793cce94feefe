import "egg" as egg;
