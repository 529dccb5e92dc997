// Gateway is the Fargate task that serves EPP and WHOIS. SIGTERM drains it.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"dpnic/infra/aws/cloud"
	"dpnic/infra/server/gateway"
)

func main() {
	a := cloud.Boot()
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM, os.Interrupt)
	err := gateway.Run(ctx, a, os.Getenv)
	stop()
	if err != nil {
		a.Log.Error("gateway failed", "error", err)
		os.Exit(1)
	}
	a.Log.Info("gateway drained")
}
