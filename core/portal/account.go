package portal

func accountRoutes() []Route { return nil }
