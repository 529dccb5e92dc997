package template_test

import (
	"strings"
	"testing"

	"dpnic/localstack/template"
)

const head = `
Parameters: {Robot: {Default: robot@a.example}, Days: {Default: 7}, Needed: {Type: String}}
Conditions: {Week: !Equals [!Ref Days, 7], Loop: !If [Loop, true, false]}
Resources: {Mail: {Type: "AWS::S3::Bucket"}, Balancer: {Type: "AWS::ElasticLoadBalancingV2::LoadBalancer"}}
Outputs:
  Out:
    Value: `

func TestIntrinsicFunctionsAreEvaluated(t *testing.T) {
	for text, want := range map[string]string{
		`!Ref Mail`:                             "s-mail",
		`{Ref: Mail}`:                           "s-mail",
		`!Sub "${Mail.Arn}/${!x}"`:              "arn:aws:s3:::s-mail/${x}",
		`!If [Week, a, b]`:                      "a",
		`!Select [1, !Split ["@", !Ref Robot]]`: "a.example",
		`!GetAtt Balancer.DNSName`:              "", // An emulator has none.
	} {
		tpl, err := template.Parse([]byte(head+text), "s")
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := tpl.Outputs["Out"]; got != want {
			t.Errorf("%s is %q, want %q", text, got, want)
		}
	}
}

func TestWhatCannotBeEvaluatedIsNamed(t *testing.T) {
	for text, want := range map[string]string{
		`!Ref Typo`:          "line 7: Typo is neither",
		`!Sub "${Needed}"`:   "Needed is neither",
		`!ImportValue other`: "ImportValue",
		`!If [Typo, a, b]`:   "no condition Typo",
		`!If [Loop, a, b]`:   "deep",
	} {
		if _, err := template.Parse([]byte(head+text), "s"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want one with %q", text, err, want)
		}
	}
}
