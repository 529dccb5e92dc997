package cloud

import (
	"context"
	"fmt"
	"log/slog"
	"os"

	awsconfig "github.com/aws/aws-sdk-go-v2/config"

	"dpnic/infra/app"
)

// FromEnvironment returns the registry that the process's variables name,
// reached with the SDK's default region and credentials. Its metrics go to
// standard output.
func FromEnvironment(ctx context.Context, log *slog.Logger) (*app.App, error) {
	res, err := ResourcesFrom(os.Getenv)
	if err != nil {
		return nil, err
	}
	sdk, err := awsconfig.LoadDefaultConfig(ctx)
	if err != nil {
		return nil, fmt.Errorf("load the AWS settings: %w", err)
	}
	return open(ctx, sdk, res, log, app.EmbeddedMetrics(os.Stdout, res.Stack))
}

// Boot is FromEnvironment for a function's main. It logs in JSON, and ends the
// process on failure, which Lambda reports as a failed start.
func Boot() *app.App {
	log := slog.New(slog.NewJSONHandler(os.Stdout, nil))
	slog.SetDefault(log) // The runtime's own lines become JSON too.
	a, err := FromEnvironment(context.Background(), log)
	if err != nil {
		log.Error("cannot start", "error", err)
		os.Exit(1)
	}
	return a
}
