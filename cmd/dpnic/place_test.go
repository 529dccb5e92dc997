package main

import (
	"context"
	"net"
	"os"
	"testing"

	"dpnic/core/policy"
	"dpnic/infra/doctor"
)

type mxToSES struct{}

func (mxToSES) LookupMX(context.Context, string) ([]*net.MX, error) {
	return []*net.MX{{Host: "inbound-smtp.us-east-1.amazonaws.com.", Pref: 10}}, nil
}

// No test asks real DNS, or finds the developer's own stack.
func init() {
	resolver = mxToSES{}
	_ = os.Unsetenv("DPNIC_STACK")
}

func TestACommandActsOnExactlyOneRegistry(t *testing.T) {
	demo, nowhere := newDemo(t, policy.DPUA), shell{t: t}
	demo.fails("not both", "log --stack registry")
	demo.fails("give --stack NAME", "stack config get")
	nowhere.fails("is for an embedded registry", "serve --demo --stack registry")
	nowhere.fails("is for an embedded registry", "clock advance 1d --stack registry")
	nowhere.fails("is for an embedded registry", "clock show --stack registry")

	t.Setenv("DPNIC_STACK", "registry")
	t.Setenv("DPNIC_DATA", demo.dir)
	nowhere.fails("both DPNIC_DATA and DPNIC_STACK", "clock advance 1d")
	nowhere.fails("say which registry", "clock advance 1d --data=")
	demo.ok("clock advance 1d")
}

func TestDoctorFailsUntilItsAdviceIsTaken(t *testing.T) {
	sh := newDemo(t, policy.DPUA)
	sh.ok("run zone")
	sh.ok("maintenance on")
	sh.fails("1 failed", "doctor")
	_, stdout, _ := sh.try("doctor")
	contains(t, stdout, "failed maintenance closed since", "-> When the work is done, run 'dpnic maintenance off'.")
	sh.ok("maintenance off")
	if report := asJSON[doctor.Report](sh, "doctor"); len(report) == 0 || report.Err() != nil {
		t.Errorf("the report is %v", report)
	}
}
