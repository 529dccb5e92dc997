//go:build aws

package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"sync"
	"syscall"
	"testing"
	"time"

	"dpnic/localstack/emulator"
	"dpnic/localstack/template"
)

const (
	riePackage = "github.com/aws/aws-lambda-runtime-interface-emulator/cmd/aws-lambda-rie"
	rieVersion = "v0.0.0-20261030222936-bef5c4ba774d"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// await polls until something has happened. Its limit only keeps a failure from hanging.
func await(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for limit := time.Now().Add(time.Minute); !happened(); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(limit) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

func goTool(t *testing.T, variable string, args ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Dir, cmd.Env = "..", append(os.Environ(), variable)
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("go %v: %v\n%s", args, err, out)
	}
}

// installRIE returns the path of Lambda's runtime interface emulator.
func installRIE(t *testing.T) string {
	dir, err := filepath.Abs("../.tools/aws-lambda-rie-" + rieVersion)
	must(t, err)
	program := filepath.Join(dir, "aws-lambda-rie")
	if _, err := os.Stat(program); err != nil {
		goTool(t, "GOBIN="+dir, "install", riePackage+"@"+rieVersion)
	}
	return program
}

// process is a child whose whole environment is given.
type process struct {
	*exec.Cmd
	wait func() error

	mu  sync.Mutex
	out bytes.Buffer
}

func (p *process) Write(data []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.out.Write(data)
}

func (p *process) output() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.out.String()
}

// start runs a program until the test ends. Its name is its access key.
func start(t *testing.T, name, endpoint string, variables map[string]string, args ...string) *process {
	p := &process{Cmd: exec.Command(args[0], args[1:]...)}
	p.Stdout, p.Stderr, p.WaitDelay, p.wait = p, p, 5*time.Second, sync.OnceValue(p.Wait)
	all := emulator.Variables(endpoint, name)
	// The SDK would find the user's home folder even without HOME.
	all["AWS_CONFIG_FILE"], all["AWS_SHARED_CREDENTIALS_FILE"] = os.DevNull, os.DevNull
	maps.Copy(all, variables)
	for name, value := range all {
		p.Env = append(p.Env, name+"="+value)
	}
	must(t, p.Start())
	t.Cleanup(func() {
		_ = p.Process.Signal(syscall.SIGTERM) // aws-lambda-rie then ends its function.
		stuck := time.AfterFunc(30*time.Second, func() { _ = p.Process.Kill() })
		defer stuck.Stop()
		_ = p.wait()
		if t.Failed() {
			t.Logf("the output of %s:\n%s", name, p.output())
		}
	})
	return p
}

// emulated is a built function under aws-lambda-rie, which takes one event at a time.
type emulated struct {
	*process
	url  string
	busy sync.Mutex
}

func startFunction(t *testing.T, rie, program, endpoint string, f template.Function) *emulated {
	// aws-lambda-rie does not say which port it was given for 0.
	var ports [2]net.Listener
	for i := range ports {
		var err error
		ports[i], err = net.Listen("tcp", "127.0.0.1:0")
		must(t, err)
	}
	for _, l := range ports {
		must(t, l.Close())
	}
	address := ports[0].Addr().String()
	variables := maps.Clone(f.Environment.Variables)
	variables["AWS_LAMBDA_FUNCTION_TIMEOUT"] = strconv.Itoa(f.Timeout)
	p := start(t, filepath.Base(program), endpoint, variables, rie, "--log-level", "error",
		"--runtime-interface-emulator-address", address, "--runtime-api-address", ports[1].Addr().String(), program)
	await(t, "aws-lambda-rie to listen", func() bool {
		conn, err := net.Dial("tcp", address)
		return err == nil && conn.Close() == nil
	})
	return &emulated{process: p, url: "http://" + address + "/2015-03-31/functions/function/invocations"}
}

// Invoke ignores the context, since the function would go on working, and refuse the next event.
func (e *emulated) Invoke(_ context.Context, event []byte) ([]byte, error) {
	e.busy.Lock()
	defer e.busy.Unlock()
	response, err := http.Post(e.url, "application/json", bytes.NewReader(event))
	if err != nil {
		return nil, err
	}
	defer func() { _ = response.Body.Close() }()
	answer, err := io.ReadAll(response.Body)
	if err != nil {
		return nil, err
	}
	// A handler's error comes with status 200, and so does a timeout, as plain text.
	var failure struct{ ErrorType string }
	_ = json.Unmarshal(answer, &failure)
	if response.StatusCode != http.StatusOK || !json.Valid(answer) || failure.ErrorType != "" {
		return nil, fmt.Errorf("status %d: %s", response.StatusCode, answer)
	}
	return answer, nil
}
