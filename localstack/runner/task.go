package runner

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/secretsmanager"
)

// GatewayVariables returns what ECS gives the gateway's container, secrets included.
func (r *Runner) GatewayVariables(ctx context.Context) (map[string]string, error) {
	if len(r.Template.Gateway.ContainerDefinitions) != 1 {
		return nil, errors.New("the template must have a task definition with one container")
	}
	container, variables := r.Template.Gateway.ContainerDefinitions[0], map[string]string{}
	for _, v := range container.Environment {
		variables[v.Name] = v.Value
	}
	for _, s := range container.Secrets {
		id, key, _ := strings.Cut(strings.TrimSuffix(s.ValueFrom, "::"), ":")
		out, err := secretsmanager.NewFromConfig(r.SDK).GetSecretValue(ctx, &secretsmanager.GetSecretValueInput{SecretId: &id})
		if err != nil {
			return nil, fmt.Errorf("read the secret of %s: %w", s.Name, err)
		}
		var fields map[string]string
		if json.Unmarshal([]byte(aws.ToString(out.SecretString)), &fields) != nil || fields[key] == "" {
			return nil, fmt.Errorf("the secret %s has no field %q, which %s needs", id, key, s.Name)
		}
		variables[s.Name] = fields[key]
	}
	return variables, nil
}
