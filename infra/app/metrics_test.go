package app_test

import (
	"encoding/json"
	"errors"
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"dpnic/core/registry"
	"dpnic/infra/app"
	"dpnic/infra/testing/fixture"
)

// wantMetrics checks the sums of what was measured since the last check.
func (r *appFixture) wantMetrics(want map[app.Metric]int64) {
	r.T.Helper()
	got := map[app.Metric]int64{}
	for line := range strings.Lines(r.metrics.String()) {
		var fields map[app.Metric]json.RawMessage
		r.Must(json.Unmarshal([]byte(line), &fields))
		for name, text := range fields {
			if value := int64(0); json.Unmarshal(text, &value) == nil {
				got[name] += value
			}
		}
	}
	if r.metrics.Reset(); !maps.Equal(got, want) {
		r.T.Errorf("measured %v, want %v", got, want)
	}
}

func TestAMetricIsOneLineInEmbeddedFormat(t *testing.T) {
	var out strings.Builder
	err := app.EmbeddedMetrics(&out, "live").Put(fixture.Start, app.ZoneAge, 90)
	const want = `{"Stack":"live","ZoneAge":90,"_aws":{"CloudWatchMetrics":[{"Dimensions":[["Stack"]],` +
		`"Metrics":[{"Name":"ZoneAge","Unit":"Seconds"}],"Namespace":"dpnic"}],"Timestamp":1800007200000}}` + "\n"
	if err != nil || out.String() != want {
		t.Errorf("wrote %s (%v)", &out, err)
	}
}

func TestTheSweepsMeasureHowLongWorkHasWaited(t *testing.T) {
	r := newFixture(t)
	r.accept()
	r.sendErr = errors.New("the mail system is down")
	r.Time.Advance(90 * time.Second)
	r.handled(r.app.Notify(t.Context(), sweep))
	r.handled(r.app.MailWork(t.Context(), sweep))
	r.wantMetrics(map[app.Metric]int64{app.InboxAge: 90, app.OutboxAge: 90, app.FailedTasks: 0})

	r.sendErr = nil
	r.Time.Advance(time.Minute) // The first letter is set aside by now, behind a younger one.
	r.wake(sweep)
	r.wantMetrics(map[app.Metric]int64{app.InboxAge: 0, app.OutboxAge: 150, app.FailedTasks: 0})
	r.wake(sweep)
	r.wantMetrics(map[app.Metric]int64{app.InboxAge: 0, app.OutboxAge: 0, app.FailedTasks: 0})
}

func TestTheLifeCycleMeasuresTheZoneAndThePurge(t *testing.T) {
	r, event := newFixture(t), sample[events.EventBridgeEvent](t, "lifecycle")
	_, err := r.app.Lifecycle(t.Context(), event)
	r.Must(err)
	r.wantMetrics(map[app.Metric]int64{app.PurgeStopped: 0, app.FailedSteps: 0})

	_, err = r.app.ZoneBuild(t.Context(), event)
	r.Must(err)
	r.Time.Advance(time.Hour)
	r.Must(r.StopPurging(t.Context(), registry.PurgeGuard{}, 1000))
	_, _ = r.app.Lifecycle(t.Context(), event) // Measured whether or not it fails.
	r.wantMetrics(map[app.Metric]int64{app.ZoneAge: 3600, app.PurgeStopped: 1, app.FailedSteps: 0})
}
