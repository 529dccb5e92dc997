package portal

func bulkRoutes() []Route { return nil }
