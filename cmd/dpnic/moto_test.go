//go:build aws

package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/cloudformation"
	"github.com/aws/aws-sdk-go-v2/service/secretsmanager"
	"github.com/aws/aws-sdk-go-v2/service/ses"
	"github.com/aws/aws-sdk-go-v2/service/sqs"

	"dpnic/core/store"
	"dpnic/infra/aws/stack"
	"dpnic/infra/pki"
	"dpnic/infra/testing/awstest"
)

// deploy makes the resources, and a stack that has only their names as outputs.
func deploy(t *testing.T) (name string) {
	ctx, sdk, tables := t.Context(), awstest.Config(t), awstest.Tables(t)
	must := func(_ any, err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	name = awstest.Bucket(t)
	outputs := map[stack.Output]struct{ Value string }{
		stack.NamesTable: {tables[store.Names]}, stack.RecordsTable: {tables[store.Records]}, stack.QueuesTable: {tables[store.Queues]},
		stack.MailBucket: {awstest.Bucket(t)}, stack.ZoneBucket: {awstest.Bucket(t)}, stack.ConfigBucket: {name},
		stack.TLSSecret: {name + "-tls"}, stack.AuthoritySecret: {name + "-ca"}, stack.RuleSet: {name}, stack.FailureQueue: {name},
		stack.RobotAddress: {"robot@nic.example"}, stack.ProxyDomain: {"hidden.example"},
	}
	for _, secret := range []stack.Output{stack.TLSSecret, stack.AuthoritySecret} {
		must(secretsmanager.NewFromConfig(sdk).CreateSecret(ctx, &secretsmanager.CreateSecretInput{Name: new(outputs[secret].Value)}))
	}
	must(ses.NewFromConfig(sdk).CreateReceiptRuleSet(ctx, &ses.CreateReceiptRuleSetInput{RuleSetName: &name}))
	must(sqs.NewFromConfig(sdk).CreateQueue(ctx, &sqs.CreateQueueInput{QueueName: &name}))
	template, err := json.Marshal(map[string]any{"Resources": struct{}{}, "Outputs": outputs})
	must(nil, err)
	must(cloudformation.NewFromConfig(sdk).CreateStack(ctx, &cloudformation.CreateStackInput{StackName: &name, TemplateBody: new(string(template))}))
	return name
}

// ownPair is a server's pair from another issuer.
func ownPair(t *testing.T, host string) pki.Pair {
	life := pki.Years(time.Now(), 1)
	root, rootErr := pki.NewAuthority("Other CA", life)
	issuer, err := pki.Open(root)
	if rootErr != nil || err != nil {
		t.Fatal(rootErr, err)
	}
	pair, err := issuer.IssueServer([]string{host}, life)
	if err != nil {
		t.Fatal(err)
	}
	return pair
}

func TestTheOperatorWorksThroughAStack(t *testing.T) {
	awstest.Setenv(t)
	sh := shell{t: t}
	t.Setenv("DPNIC_DATA", "")
	t.Setenv("DPNIC_STACK", deploy(t))
	sh.fails("there is no stack absent", "log --stack absent")
	sh.fails("dpnic init --stack", "registrar list")

	const initialise = "init --zone dp.ua --name-server ns.example.net --server-name epp.nic.example"
	contains(t, sh.ok(initialise), "dpnic stack activate-mail --stack")
	ca := sh.ok("stack ca")
	sh.ok(initialise)
	sh.ok("stack activate-mail --replace")
	contains(t, sh.ok("stack certificate"), "for epp.nic.example is stored")
	sh.ok("registrar add dp.gamma --email noc@gamma.example")
	sh.ok("prices set dp.ua --create 120.00 --renew 100.00 --restore 300.00")
	sh.ok("registrar deposit dp.gamma 500.00 --ref PO-1")
	contains(t, sh.ok("registrar statement dp.gamma"), "500.00")

	out := t.TempDir()
	sh.ok("registrar certificate issue dp.gamma --out", out)
	text, err := os.ReadFile(filepath.Join(out, "cert.pem"))
	if err != nil {
		t.Fatal(err)
	}
	cert, certErr := pki.ParseCertificate(text)
	root, rootErr := pki.ParseCertificate([]byte(ca))
	if certErr != nil || rootErr != nil || cert.CheckSignatureFrom(root) != nil {
		t.Errorf("the first authority did not sign the certificate: %v, %v", certErr, rootErr)
	}

	sh.fails("needs a host name", "stack certificate --cert", filepath.Join(out, "cert.pem"), "--key", filepath.Join(out, "key.pem"))
	other := ownPair(t, "epp2.nic.example")
	contains(t, sh.ok("stack certificate --cert", sh.file(string(other.Cert)), "--key", sh.file(string(other.Key))), "for epp2.nic.example")
	if sh.ok("stack ca") != ca {
		t.Error("another issuer's certificate changed the authority for registrars")
	}

	sh.ok("stack config put", sh.file(strings.ReplaceAll(sh.ok("stack config get"), "ns.example.net", "ns2.example.net")))
	contains(t, sh.ok("stack config get"), "ns2.example.net")
	contains(t, sh.ok("run zone"), "dp.ua: serial")
	contains(t, sh.ok("verify"), "Everything holds")
	contains(t, sh.ok("log"), "arn:aws:sts::123456789012:user/moto", "configuration: replaced", "server certificate", "activated")

	_, report, _ := sh.try("doctor")
	contains(t, report, "ok configuration", "ok authority", "ok server certificate", "ok rule set", "ok MX nic.example", "ok failure queue", "ok prices", "ok zone")
}
