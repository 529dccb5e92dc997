package app

import (
	"context"

	"github.com/aws/aws-lambda-go/events"

	"dpnic/core/jobs/zone"
)

// BuildZones builds and publishes every zone. It returns a result for each
// that succeeded, together with the errors of the rest.
func (a *App) BuildZones(ctx context.Context, opts zone.Options) ([]zone.Result, error) {
	b := zone.Builder{Store: a.Store, Blobs: a.ZoneBlobs, Clock: a.Clock, Log: a.Log, Zones: a.Config.Zones}
	return b.Run(ctx, opts)
}

// ZoneBuild handles the zone's schedule. No event can force out a zone that
// has shrunk: that takes the operator.
func (a *App) ZoneBuild(ctx context.Context, _ events.EventBridgeEvent) ([]zone.Result, error) {
	return a.BuildZones(ctx, zone.Options{})
}
