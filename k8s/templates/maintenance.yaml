{{- if .Values.maintenance }}
{{- $this := list $ "maintenance" }}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "doorward.metadata" $this | nindent 2 }}
spec:
  replicas: 1
  selector:
    matchLabels:
      {{- include "doorward.selector" $this | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "doorward.labels" $this | nindent 8 }}
    spec:
      terminationGracePeriodSeconds: 1
      {{- include "doorward.appPod" (list $ "ecap-provider") | nindent 6 }}
          command: [sleep, infinity]
{{- end }}
