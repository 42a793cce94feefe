read_mesh("nowhere.msh");
