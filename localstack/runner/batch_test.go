package runner

import (
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/aws/aws-lambda-go/events"
	"github.com/aws/aws-lambda-go/lambda"

	"dpnic/localstack/emulator"
	"dpnic/localstack/template"
)

func TestABatchIsRetriedAsLambdaRetriesIt(t *testing.T) {
	report := func(id string) events.DynamoDBEventResponse {
		return events.DynamoDBEventResponse{BatchItemFailures: []events.DynamoDBBatchItemFailure{{ItemIdentifier: id}}}
	}
	for name, c := range map[string]struct {
		// What the function does when a batch holds record 3.
		answer         events.DynamoDBEventResponse
		err            error
		bisect         bool
		calls, givenUp string
	}{
		"success":                            {calls: "1234"},
		"a report resumes from its record":   {answer: report("3"), calls: "1234 34", givenUp: "3-4"},
		"an error fails the batch":           {err: errors.New("poison"), calls: "1234 1234", givenUp: "1-4"},
		"an unknown record fails the batch":  {answer: report("9"), calls: "1234 1234", givenUp: "1-4"},
		"bisection spares the other records": {err: errors.New("poison"), bisect: true, calls: "1234 12 34 3 3 4", givenUp: "3-3"},
	} {
		var calls []string
		givenUp := make(chan string, 4)
		queue := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			var in struct{ MessageBody string }
			var f failure
			if json.NewDecoder(r.Body).Decode(&in) == nil && json.Unmarshal([]byte(in.MessageBody), &f) == nil {
				givenUp <- f.Batch.First + "-" + f.Batch.Last
			}
			_, _ = w.Write([]byte(`{"QueueUrl":"failures"}`))
		}))
		handler := lambda.NewHandler(func(_ context.Context, e events.DynamoDBEvent) (events.DynamoDBEventResponse, error) {
			seen := ""
			for _, r := range e.Records {
				seen += r.Change.SequenceNumber
			}
			if calls = append(calls, seen); strings.Contains(seen, "3") {
				return c.answer, c.err
			}
			return events.DynamoDBEventResponse{}, nil
		})
		d := delivery{function: "f", Runner: &Runner{
			SDK: emulator.Config(queue.URL), Template: &template.Template{}, Functions: map[string]Function{"f": handler}, Log: slog.New(slog.DiscardHandler),
		}}
		d.MaximumRetryAttempts, d.BisectBatchOnFunctionError, d.FunctionResponseTypes = new(1), c.bisect, []string{"ReportBatchItemFailures"}
		d.DestinationConfig.OnFailure.Destination = "failures"
		var batch []events.DynamoDBEventRecord
		for _, n := range "1234" {
			batch = append(batch, events.DynamoDBEventRecord{Change: events.DynamoDBStreamRecord{SequenceNumber: string(n)}})
		}
		err := d.deliver(t.Context(), "shard", batch)
		queue.Close()
		close(givenUp)
		lost := ""
		for span := range givenUp {
			lost += span
		}
		if got := strings.Join(calls, " "); err != nil || got != c.calls || lost != c.givenUp {
			t.Errorf("%s: calls %q, gave up %q, error %v; want %q and %q", name, got, lost, err, c.calls, c.givenUp)
		}
	}
}

func TestAFilterWithAnUnknownOperatorIsRefused(t *testing.T) {
	var m template.Mapping
	m.FilterCriteria.Filters = []struct{ Pattern string }{{`{"eventName":[{"anything-but":["REMOVE"]}]}`}}
	if _, err := FilterOf(m); err == nil {
		t.Error("it was accepted")
	}
}
