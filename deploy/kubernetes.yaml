# Three nodes. These manifests have not been run: see docs/scaling.md. Push the image, put its name below, and create
# the secret first:
#   kubectl create secret generic wagate --from-literal=API_KEY=... --from-literal=ENCRYPTION_KEY=... \
#     --from-literal=DATABASE_URL=... --from-literal=REDIS_URL=... --from-literal=AZURE_STORAGE_CONNECTION_STRING=...
apiVersion: apps/v1
kind: Deployment
metadata: { name: wagate }
spec:
  replicas: 3
  # The new node is there before the old one drains, and takes most of its numbers.
  strategy: { rollingUpdate: { maxSurge: 1, maxUnavailable: 0 } }
  minReadySeconds: 15
  selector: { matchLabels: { app: wagate } }
  template:
    metadata: { labels: { app: wagate } }
    spec:
      # A drain hands over about three numbers a second.
      terminationGracePeriodSeconds: 360
      securityContext: { runAsNonRoot: true, runAsUser: 1000, fsGroup: 1000 }
      containers:
        - name: wagate
          image: registry.example.com/wagate:0.1.0
          ports: [{ name: http, containerPort: 3000 }]
          envFrom: [{ secretRef: { name: wagate } }]
          env:
            - { name: POD_IP, valueFrom: { fieldRef: { fieldPath: status.podIP } } }
            - { name: NODE_URL, value: "http://$(POD_IP):3000" }
            - { name: PUBLIC_URL, value: "https://wa.example.com" }
            - { name: TRUST_PROXY, value: "1" }
          # A migration or a change of key can take minutes, and the port opens only afterwards.
          startupProbe: { httpGet: { path: /api/health, port: http }, periodSeconds: 5, failureThreshold: 180 }
          readinessProbe: { httpGet: { path: /api/ready, port: http }, periodSeconds: 3, timeoutSeconds: 3 }
          livenessProbe: { httpGet: { path: /api/health, port: http }, timeoutSeconds: 5 }
          resources: { requests: { cpu: "1", memory: 1536Mi }, limits: { memory: 2Gi } }
          volumeMounts: [{ name: data, mountPath: /data }]
      volumes: [{ name: data, emptyDir: {} }]
---
apiVersion: v1
kind: Service
metadata: { name: wagate }
spec:
  selector: { app: wagate }
  ports: [{ port: 80, targetPort: http }]
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: { name: wagate }
spec:
  maxUnavailable: 1
  selector: { matchLabels: { app: wagate } }
