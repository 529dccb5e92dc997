package portal

func officeRoutes() []Route { return nil }
