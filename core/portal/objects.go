package portal

func objectRoutes() []Route { return nil }
