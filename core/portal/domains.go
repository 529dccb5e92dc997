package portal

func domainRoutes() []Route { return nil }
