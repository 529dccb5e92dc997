package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"dpnic/core/store"
	"dpnic/infra/aws/cloud"
	"dpnic/infra/config"
	"dpnic/infra/embedded/local"
	"dpnic/localstack/emulator"
)

const (
	riePackage = "github.com/aws/aws-lambda-runtime-interface-emulator/cmd/aws-lambda-rie"
	rieVersion = "v0.0.0-20261030222936-bef5c4ba774d"
	coldStarts = 5
)

// goTool runs the go command with one more variable.
func goTool(ctx context.Context, variable string, args ...string) error {
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Env = append(os.Environ(), variable)
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("go %v: %w\n%s", args, err, out)
	}
	return nil
}

// lambdas builds the functions as "make build" does, but for this machine, and starts each.
func (b *bench) lambdas(ctx context.Context) error {
	rie, err := filepath.Abs(filepath.Join(".tools", "aws-lambda-rie-"+rieVersion, "aws-lambda-rie"))
	if _, missing := os.Stat(rie); err == nil && missing != nil {
		err = goTool(ctx, "GOBIN="+filepath.Dir(rie), "install", riePackage+"@"+rieVersion)
	}
	if err != nil {
		return err
	}
	built := filepath.Join(b.scratch, "functions") + "/"
	if err := goTool(ctx, "CGO_ENABLED=0", "build", "-buildvcs=false", "-trimpath", "-tags", "lambda.norpc", "-ldflags", "-s -w", "-o", built, "dpnic/functions/..."); err != nil {
		return err
	}
	programs, err := os.ReadDir(built)
	if err != nil {
		return err
	}
	stub := httptest.NewServer(http.HandlerFunc(stubAWS))
	defer stub.Close()
	for _, p := range programs {
		if p.Name() == "gateway" { // It is no Lambda.
			continue
		}
		info, err := p.Info()
		var cold, warm [coldStarts]time.Duration
		for i := 0; i < coldStarts && err == nil; i++ {
			cold[i], warm[i], err = coldStart(ctx, rie, built+p.Name(), stub.URL)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", p.Name(), err)
		}
		b.coldStarts = append(b.coldStarts, []string{
			p.Name(), megabytes(uint64(info.Size())), milliseconds(percentile(cold[:], 50)), milliseconds(percentile(warm[:], 50)),
		})
	}
	return nil
}

// stubAWS is S3 with the configuration, and DynamoDB with only the mark of set-up: all that a function needs to start.
func stubAWS(w http.ResponseWriter, r *http.Request) {
	switch {
	case r.Method == http.MethodGet && strings.HasSuffix(r.URL.Path, "/"+config.FileName):
		_, _ = w.Write(config.Render(local.DemoSeed()))
	case strings.HasSuffix(r.Header.Get("X-Amz-Target"), ".GetItem"):
		w.Header().Set("Content-Type", "application/x-amz-json-1.0")
		answer := "{}"
		if body, _ := io.ReadAll(r.Body); bytes.Contains(body, []byte(store.FormatKey.Part)) {
			answer = `{"Item":{"version":{"N":"1"},"format":{"N":"1"}}}`
		}
		_, _ = io.WriteString(w, answer)
	default:
		http.Error(w, "the stub does not know this call", http.StatusBadRequest)
	}
}

// environment is all that a function is given, so it can reach nothing but the stub.
func environment(endpoint string) []string {
	// The SDK would find the user's home folder even without HOME.
	list := []string{"AWS_CONFIG_FILE=" + os.DevNull, "AWS_SHARED_CREDENTIALS_FILE=" + os.DevNull}
	for name, value := range emulator.Variables(endpoint, "bench") {
		list = append(list, name+"="+value)
	}
	for _, v := range cloud.Variables {
		if v.Required {
			list = append(list, v.Name+"=bench")
		}
	}
	return list
}

// coldStart times a function's first call, at which aws-lambda-rie starts it, and its second.
func coldStart(ctx context.Context, rie, program, endpoint string) (cold, warm time.Duration, err error) {
	addresses, err := freeAddresses()
	if err != nil {
		return 0, 0, err
	}
	ctx, stop := context.WithTimeout(ctx, hangTimeout)
	defer stop()
	var output bytes.Buffer
	cmd := exec.CommandContext(ctx, rie, "--log-level", "error",
		"--runtime-interface-emulator-address", addresses[0], "--runtime-api-address", addresses[1], program)
	cmd.Env, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = environment(endpoint), &output, &output, 5*time.Second
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) } // It then ends its function.
	if err := cmd.Start(); err != nil {
		return 0, 0, err
	}
	defer func() {
		stop()
		if _ = cmd.Wait(); err != nil {
			err = fmt.Errorf("%w\n%s", err, &output)
		}
	}()
	for ; ctx.Err() == nil; time.Sleep(10 * time.Millisecond) {
		if conn, err := net.Dial("tcp", addresses[0]); err == nil && conn.Close() == nil {
			break
		}
	}
	if cold, err = invoke(ctx, addresses[0]); err == nil {
		warm, err = invoke(ctx, addresses[0])
	}
	return cold, warm, err
}

// freeAddresses picks ports, since aws-lambda-rie does not say which it was given for 0.
func freeAddresses() (addresses [2]string, err error) {
	for i := range addresses {
		l, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			return addresses, err
		}
		defer func() { _ = l.Close() }()
		addresses[i] = l.Addr().String()
	}
	return addresses, nil
}

// invoke sends a list, which no handler takes for its event. Only a function
// that has started can say so, and no handler's work is in the time.
func invoke(ctx context.Context, address string) (time.Duration, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, "http://"+address+"/2015-03-31/functions/function/invocations", strings.NewReader("[]"))
	if err != nil {
		return 0, err
	}
	began := time.Now()
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, err
	}
	answer, err := io.ReadAll(response.Body)
	return time.Since(began), expect(answer, errors.Join(err, response.Body.Close()), "cannot unmarshal array")
}
