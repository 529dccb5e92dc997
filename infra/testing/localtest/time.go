package localtest

import (
	"time"

	"github.com/aws/aws-lambda-go/events"

	"dpnic/core/model"
	"dpnic/core/registry"
)

// Operator is the caller of a test's administrative commands.
var Operator = registry.Caller{Actor: model.OperatorActor("tester", model.ChannelCLI), Options: registry.Options{Why: "a rehearsal"}}

// Reach advances the clock to an instant, and runs the life cycle.
func (d *Demo) Reach(at time.Time) {
	d.T.Helper()
	d.Must(d.AdvanceClock(d.T.Context(), Operator, at))
	_, err := d.Lifecycle(d.T.Context(), events.EventBridgeEvent{})
	d.Must(err)
}
